"""The public beamformers. They check their input, and run the readable or the compiled code."""
