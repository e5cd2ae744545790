package io.sluice.simulation;

import io.sluice.Rescue;
import io.sluice.codec.FrameType;
import java.util.OptionalDouble;

/**
 * One frame's way from the camera to the screen.
 *
 * @param seconds when it was captured and sent
 * @param bandwidth the link's at that time, in bits a second
 * @param targetBitrate what the encoder was asked for
 * @param type how it was coded
 * @param bytes its packet's size
 * @param rescue what it took to fit the encoder's buffer
 * @param queueSeconds from sending until its last bit left the bottleneck, unless it was dropped
 * @param lost whether the queue dropped, or the link lost, any of it when it was first sent
 * @param frozen whether an earlier picture was on the screen at its time
 * @param psnrYuv of the picture on the screen at its time
 */
public record SimulatedFrame(
    double seconds,
    double bandwidth,
    double targetBitrate,
    FrameType type,
    int bytes,
    Rescue rescue,
    OptionalDouble queueSeconds,
    boolean lost,
    boolean frozen,
    double psnrYuv) {}
