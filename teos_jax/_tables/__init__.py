"""Published numbers: constants, coefficients and reference data, each with its source."""
