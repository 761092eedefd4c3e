"""The models: one folder per category, one file per model or small family."""
