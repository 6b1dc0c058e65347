"""From any log-likelihood and priors to stored draws. Nothing here knows of economies."""
