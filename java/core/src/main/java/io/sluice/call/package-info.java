/**
 * A live call over RTP. {@link io.sluice.call.CallSender} and {@link io.sluice.call.CallReceiver}
 * are its two ends on UDP sockets. {@link io.sluice.call.Sending} and {@link
 * io.sluice.call.Receiving} are the same ends with no socket and no clock, for another transport.
 * Nothing is encrypted.
 */
@NullMarked
package io.sluice.call;

import org.jspecify.annotations.NullMarked;
