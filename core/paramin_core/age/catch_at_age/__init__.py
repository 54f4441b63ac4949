"""Statistical catch-at-age, as in Coleraine (Hedeholm, Retzel and Magnusson 2013)."""
