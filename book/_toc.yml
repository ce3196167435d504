format: jb-book
root: book/index
parts:
  - caption: Before you start
    chapters:
      - file: book/guide
      - file: book/notation
  - caption: Beginnings
    numbered: 1
    chapters:
      - file: notebooks/01-rank-data
  - caption: Primers
    chapters:
      - file: notebooks/primers/a-agreement
      - file: notebooks/primers/b-worths
      - file: notebooks/primers/c-camps
      - file: notebooks/primers/d-mallows
      - file: notebooks/primers/e-mcmc
  - caption: The perturbation model
    numbered: 1
    chapters:
      - file: notebooks/02-perturbation-model
      - file: notebooks/03-why-gibbs-fails
      - file: notebooks/04-sandwich-and-beyond
      - file: notebooks/05-minneapolis-precincts
      - file: notebooks/06-sushi
  - caption: One item at a time
    numbered: 1
    chapters:
      - file: notebooks/07-mub-mixture
      - file: notebooks/08-mub-covariates
  - caption: The wandering vector model
    numbered: 1
    chapters:
      - file: notebooks/09-wandering-vector
      - file: notebooks/10-choosing-the-dimension
      - file: notebooks/11-goldberg-occupations
  - caption: Ranks and trials together
    numbered: 1
    chapters:
      - file: notebooks/12-joint-model
      - file: notebooks/13-primates-and-bakers
  - caption: In practice
    numbered: 1
    chapters:
      - file: notebooks/14-comparing-models
      - file: notebooks/15-your-own-data
  - caption: Our extensions
    numbered: 1
    chapters:
      - file: notebooks/16-many-items
      - file: notebooks/17-who-stands-where
  - caption: For a course
    chapters:
      - file: book/projects
      - file: book/teaching
  - caption: Reference
    chapters:
      - file: book/files
      - file: book/commands
      - file: book/data
      - file: book/agreement
      - file: book/luce
      - file: book/sampling
      - file: book/perturbation
      - file: book/mub
      - file: book/wandering
      - file: book/joint
      - file: book/performance
      - file: book/api
      - file: book/papers
      - file: book/glossary
      - file: book/developing
      - file: book/bibliography
