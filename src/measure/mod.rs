//! Measuring how the cost of a family of terms grows.
