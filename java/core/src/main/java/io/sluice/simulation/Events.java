package io.sluice.simulation;

import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;

/** Simulated time, and what is to happen in it. */
final class Events {
  private final Queue<Event> events =
      new PriorityQueue<>(Comparator.comparingDouble(Event::time).thenComparingLong(Event::order));
  private long scheduled;
  private double now;

  private record Event(double time, long order, Runnable action) {}

  double now() {
    return now;
  }

  void at(double time, Runnable action) {
    events.add(new Event(time, scheduled++, action));
  }

  void runUntil(double time) {
    while (!events.isEmpty() && events.element().time() <= time) {
      now = events.element().time();
      events.remove().action().run();
    }
    now = time;
  }
}
