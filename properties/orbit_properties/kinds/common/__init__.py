"""The trials and laws that several kinds share."""
