module consumer {
  requires io.sluice;
}
