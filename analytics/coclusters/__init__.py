"""The coclusters method."""
