"""The field's standard files, in and out. This is the only part of relmo that knows dates and Earth-fixed axes."""
