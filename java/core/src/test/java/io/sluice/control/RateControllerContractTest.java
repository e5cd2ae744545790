package io.sluice.control;

import io.sluice.EncoderBuilder;
import io.sluice.contract.RateControllerContract;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** The contract, for every installed controller. */
@ParameterizedClass
@MethodSource("names")
class RateControllerContractTest extends RateControllerContract {
  @Parameter private String name;

  static Stream<String> names() {
    return ServiceLoader.load(ControllerProvider.class).stream()
        .map(provider -> provider.get().name());
  }

  @Override
  protected EncoderBuilder withController(EncoderBuilder builder) {
    return builder.controller(name);
  }

  @Override
  protected boolean hasFeedback() {
    return !name.equals("fixed");
  }
}
