- name: Tutorial
  href: ../../docs/tutorial.md
- name: The idea
  href: ../../docs/idea.md
- name: Declaring models
  href: ../../docs/models.md
- name: Training
  href: ../../docs/training.md
- name: Methods
  href: ../../docs/methods.md
- name: Reports and analysis
  href: ../../docs/reports.md
- name: Deploying
  href: ../../docs/deploying.md
- name: Diagnostics
  href: ../../docs/diagnostics.md
- name: The command line
  href: ../../docs/command-line.md
- name: Tables and pictures
  href: ../../docs/tables.md
- name: Results
  href: ../../docs/results.md
- name: Performance
  href: ../../docs/performance.md
- name: Benchmarks
  href: ../../docs/benchmarks.md
- name: Data
  href: ../../docs/data.md
- name: Upgrading
  href: ../../docs/upgrading.md
- name: Architecture
  href: ../../docs/architecture.md
