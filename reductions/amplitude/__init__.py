"""From an amplitude to scalar vacuum integrands: contract, shift, expand and average. See docs/amplitudes.md."""
