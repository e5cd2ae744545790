package io.sluice.released.v1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;

/** Does to datagrams what loopback never does: it loses, repeats, delays and shuffles them. */
final class BadLink {
  private static final double REPEATED = 0.1;
  private static final double DELAYED = 0.1;

  private final SplittableRandom random = new SplittableRandom(1);
  private final List<byte[]> delayed = new ArrayList<>();
  private final DatagramChannel channel;
  private final double loss;

  BadLink(DatagramChannel channel, double loss) {
    this.channel = channel;
    this.loss = loss;
  }

  /** Sends a packet's datagrams. Those that are delayed follow the next packet's. */
  void send(List<byte[]> datagrams) throws IOException {
    var leaving = new ArrayList<byte[]>();
    var overtaken = List.copyOf(delayed);
    delayed.clear();
    for (byte[] datagram : datagrams) {
      int copies = random.nextDouble() < loss ? 0 : random.nextDouble() < REPEATED ? 2 : 1;
      (random.nextDouble() < DELAYED ? delayed : leaving)
          .addAll(Collections.nCopies(copies, datagram));
    }
    Collections.shuffle(leaving, random);
    leaving.addAll(overtaken);
    for (byte[] datagram : leaving) {
      channel.write(ByteBuffer.wrap(datagram));
    }
  }
}
