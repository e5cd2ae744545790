package io.sluice.control;

import io.sluice.codec.Action;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;

/**
 * What became of a frame.
 *
 * @param type how it was coded
 * @param action what it was coded with, which differs from the plan if the buffer forced a change
 * @param bits all that it added to the stream, headers included
 * @param distortion of the decoded picture
 * @param repeated whether the last picture was repeated in its place
 */
public record Outcome(
    FrameType type, Action action, long bits, Distortion distortion, boolean repeated) {}
