"""Segmented adaptive beamforming, for teaching."""
