package io.sluice.codec.paper;

import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.contract.CodecContract;
import io.sluice.testing.Seeded;
import io.sluice.video.Frame;
import java.lang.foreign.Arena;
import java.util.List;
import org.junit.jupiter.api.Nested;

class PaperContractTest {
  @Nested
  class Dvc extends Contract {
    Dvc() {
      super(Architecture.DVC);
    }
  }

  @Nested
  class Dcvc extends Contract {
    Dcvc() {
      super(Architecture.DCVC);
    }
  }

  @Nested
  class DcvcDc extends Contract {
    DcvcDc() {
      super(Architecture.DCVC_DC);
    }
  }

  @Nested
  class DcvcRt extends Contract {
    DcvcRt() {
      super(Architecture.DCVC_RT);
    }
  }

  @Nested
  class SlimDvc extends CodecContract {
    @Override
    protected CodecModel model() {
      return CodecProvider.named("dvc").load(List.of(), Seeded.bestDevice());
    }
  }

  @Nested
  class SlimDcvc extends CodecContract {
    @Override
    protected CodecModel model() {
      return CodecProvider.named("dcvc").load(List.of(), Seeded.bestDevice());
    }
  }

  abstract static class Contract extends CodecContract {
    private final Architecture architecture;

    Contract(Architecture architecture) {
      this.architecture = architecture;
    }

    @Override
    protected CodecModel model() {
      try (var arena = Arena.ofConfined()) {
        return new PaperModel(
            PassThrough.parameters(architecture, arena),
            Seeded.bestDevice(),
            architecture.isFixedRate() ? PaperProvider.intraModel(architecture) : null);
      }
    }

    @Override
    protected Frame source(int width, int height, int index) {
      return PassThrough.picture(width, height, index, Arena.ofAuto());
    }
  }
}
