"""Zone files: what each format states of its zones, and where they lie about the base."""
