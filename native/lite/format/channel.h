// The way between the syntax and the entropy coder. The syntax is written once for both directions:
// it offers the values that it has, and goes on with those that it gets back.
#pragma once

#include <stdexcept>

#include "lite/format/model.h"

namespace sluice::lite {

// Thrown when a payload says something that no encoder writes.
class Damaged : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Channel {
 public:
  explicit Channel(bool reading) : reading_(reading) {}
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  virtual ~Channel() = default;

  bool reading() const { return reading_; }

  // Codes symbols that do not depend on each other. A reader fills in their values.
  virtual void pass(Kind kind, const Features* features, Symbol* symbols, int count) = 0;

  // Tells a writer of a symbol that another one stands for, since its search counts those too.
  virtual void imply(const Symbol& /*symbol*/) {}

  int code(Kind kind, const Features& features, int context, int form, int value) {
    Symbol symbol = make_symbol(context, form, value);
    pass(kind, &features, &symbol, 1);
    return symbol.value;
  }

  // One of `choices` values. A single choice takes no symbol.
  template <typename T>
  T choose(Kind kind, const Features& features, int context, int choices, T value) {
    return static_cast<T>(
        choices > 1 ? code(kind, features, context, choices, static_cast<int>(value)) : 0);
  }

 private:
  bool reading_;
};

}  // namespace sluice::lite
