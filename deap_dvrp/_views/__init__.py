"""The report, and the colours that it shares with the plots."""
