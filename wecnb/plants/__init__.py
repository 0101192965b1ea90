"""Devices in the time domain. A plant advances one horizon under given gains."""
