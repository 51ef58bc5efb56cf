"""The public data sets: their manifests, downloads, parts and folds."""
