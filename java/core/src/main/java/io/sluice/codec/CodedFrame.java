package io.sluice.codec;

import io.sluice.video.Frame;
import java.lang.foreign.MemorySegment;

/**
 * One frame as a codec coded it. The views are valid until the codec's next call.
 *
 * @param payload the entropy-coded bytes, which may be none
 * @param picture what a decoder will show, at full size
 * @param distortion of the picture against the source
 * @param estimatedBits the payload's information content under the codec's model
 */
public record CodedFrame(
    MemorySegment payload, Frame picture, Distortion distortion, double estimatedBits) {}
