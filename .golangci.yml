version: "2"
linters:
  default: standard
  enable:
    - unconvert
    - unparam
  exclusions:
    rules:
      # These names must be exported to cross from one of our packages to another.
      # They are deprecated for other programs only.
      - linters: [staticcheck]
        text: "SA1019: .* is deprecated: It serves only dass's own packages"
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
