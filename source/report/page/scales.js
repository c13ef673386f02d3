// Numbers as people read them: short labels, round ticks, and scales of colour.
/* exported brief, span, roundTicks, labelled, Scale, viridis, palette */
"use strict";

/** The colour map of van der Walt and Smith, whose lightness grows evenly. */
const viridis = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962",
  "#addc30", "#fde725"];

/** Okabe and Ito's colours, which the colour-blind can tell apart. */
const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

function brief(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e5) ? rounded.toExponential().replace("+", "") : String(rounded);
}

/** The least and the greatest of the values that are numbers. */
function span(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values)
    if (Number.isFinite(value)) {
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  return [low, high];
}

/** At most about `count` ticks: multiples of 1, 2 or 5 times a power of ten, or on a log scale such numbers. */
function roundTicks(low, high, count, isLogarithmic = false) {
  const multiples = (from, to, step) => {
    const first = Math.ceil(from / step - 1e-9);
    return Array.from({length: Math.floor(to / step + 1e-9) - first + 1}, (_, i) => (first + i) * step);
  };
  if (!(high > low) || !Number.isFinite(high - low))
    return [];
  const tidy = values => values.map(value => Number(value.toPrecision(14)));
  if (isLogarithmic && high > 8 * low) {
    const [from, to] = [Math.log10(low), Math.log10(high)];
    if (to - from > count / 3)
      return tidy(multiples(from, to, Math.ceil((to - from) / count)).map(power => 10 ** power));
    return tidy(multiples(from - 1, to, 1).flatMap(power => [1, 2, 5].map(digit => digit * 10 ** power)))
      .filter(value => value >= low && value <= high);
  }
  const least = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(least));
  return tidy(multiples(low, high, power * [1, 2, 5, 10].find(digit => digit * power >= least * (1 - 1e-9))));
}

/** Pairs each tick with its label. If one label needs an exponent, all get one. */
function labelled(ticks) {
  const hasExponents = ticks.some(value => brief(value, 12).includes("e"));
  return ticks.map(value =>
    [value, hasExponents && value !== 0 ? value.toExponential().replace("+", "") : brief(value, 12)]);
}

/** Maps values to shares from 0 to 1. */
class Scale {
  /** A logarithmic scale needs a positive value, and shows at most twelve decades, or six if it would reach zero. */
  constructor([low, high], wantsLogarithm) {
    if (low > high)
      [low, high] = [0, 0];
    this.isLogarithmic = wantsLogarithm && high > 0;
    if (this.isLogarithmic)
      low = low > 0 ? Math.max(low, 1e-12 * high) : 1e-6 * high;
    // Rounding errors must not look like a pattern.
    const size = Math.max(Math.abs(low), Math.abs(high));
    const margin = high - low > 1e-7 * size ? 0 : 0.1 * size || 1;
    [this.low, this.high] = [low - margin, high + margin];
  }

  share(value) {
    return this.isLogarithmic ? Math.log(Math.max(value, this.low) / this.low) / Math.log(this.high / this.low) :
      (value - this.low) / (this.high - this.low);
  }

  ticks(count) {
    return labelled(roundTicks(this.low, this.high, count, this.isLogarithmic));
  }
}
