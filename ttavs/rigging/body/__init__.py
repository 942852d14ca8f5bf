"""The upper body of an avatar whose skeleton has arms."""
