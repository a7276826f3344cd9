"""`method: centres`: which centres have more or fewer events than their case mix predicts."""
