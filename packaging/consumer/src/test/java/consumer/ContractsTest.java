package consumer;

import io.sluice.EncoderBuilder;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.contract.CodecContract;
import io.sluice.contract.RateControllerContract;
import java.util.List;
import org.junit.jupiter.api.Nested;

/** How the author of a plug-in runs the contracts. Here Sluice's own stand in for the plug-ins. */
class ContractsTest {
  @Nested
  class OfACodec extends CodecContract {
    @Override
    protected CodecModel model() {
      return CodecProvider.named("lite").load(List.of(), "cpu");
    }
  }

  @Nested
  class OfAController extends RateControllerContract {
    @Override
    protected EncoderBuilder withController(EncoderBuilder builder) {
      return builder.controller("cascade");
    }
  }
}
