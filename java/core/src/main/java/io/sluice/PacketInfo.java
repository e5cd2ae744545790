package io.sluice;

import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import java.time.Duration;

/**
 * What a stream says of one frame.
 *
 * @param index the frame's number
 * @param offset where its bytes begin
 * @param bytes how many they are, with the header that precedes an intra frame
 * @param type how it was coded
 * @param action what it was coded with
 * @param repeated whether it only repeats the last picture
 * @param time when it is shown
 */
public record PacketInfo(
    long index,
    long offset,
    int bytes,
    FrameType type,
    Action action,
    boolean repeated,
    Duration time) {}
