"""Lesson 13. Your own beamformer."""
