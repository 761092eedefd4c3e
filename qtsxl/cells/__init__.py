"""Cell values to inputs, and results to cell values. Every host goes through here, so all behave alike."""
