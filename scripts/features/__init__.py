"""The parts of scripts/measure-features."""
