"""What each paper reports, beside what its economy gives: provenance, experiments and claims."""
