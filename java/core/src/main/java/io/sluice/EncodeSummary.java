package io.sluice;

import java.util.OptionalDouble;

/**
 * The totals of an encoder's frames so far. Means are 0 before the first frame.
 *
 * @param frames how many
 * @param bytes the stream's size, with its end mark once that is written
 * @param bitrate in bits a second
 * @param targetBitrate the mean of the targets, if there were any
 * @param psnrY the mean of luma's PSNR, in decibels
 * @param psnrYuv the mean of the planes' PSNR, weighted 6:1:1
 * @param reencoded frames that needed {@link Rescue#REENCODED}
 * @param scaledDown frames that needed {@link Rescue#SCALED_DOWN}
 * @param faded frames that needed {@link Rescue#FADED}
 * @param repeated frames that needed {@link Rescue#REPEATED}
 */
public record EncodeSummary(
    long frames,
    long bytes,
    double bitrate,
    OptionalDouble targetBitrate,
    double psnrY,
    double psnrYuv,
    long reencoded,
    long scaledDown,
    long faded,
    long repeated) {}
