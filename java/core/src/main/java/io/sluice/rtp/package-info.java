/**
 * RTP and RTCP on the wire, and the bookkeeping of each end: pacing, retransmission, feedback and
 * congestion control. It knows nothing of video or of sockets, and is told the time in seconds.
 */
@NullMarked
package io.sluice.rtp;

import org.jspecify.annotations.NullMarked;
