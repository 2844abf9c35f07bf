"""Trains the network of the `neurosat` backend. This package alone needs PyTorch."""
