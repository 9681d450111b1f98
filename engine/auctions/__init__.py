"""One auction mechanism, and the policies that make it PIXL, PIM, Facilitation or Solicitation."""
