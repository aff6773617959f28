version: "2"
linters:
  default: standard
  enable:
    - unconvert
    - unparam
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
