/** jextract's bindings to the shim, for the library alone. */
@SuppressWarnings("module") // The library is built after this.
module io.sluice.bindings {
  exports io.sluice.bindings to
      io.sluice;
}
