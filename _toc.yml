format: jb-book
root: book/index
parts:
  - caption: Foundations
    chapters:
      - file: book/foundations
  - caption: The papers
    chapters:
      - file: book/q-learning
      - file: book/comparison
  - caption: Reference
    chapters:
      - file: book/bibliography
