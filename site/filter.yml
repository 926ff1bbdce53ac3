apiRules:
  # Only generated code calls these.
  - exclude:
      uidRegex: ^Ntkmtl\.CompilerServices
