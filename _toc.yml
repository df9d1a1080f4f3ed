format: jb-book
root: book/intro
parts:
  - caption: Chapters
    numbered: 1
    chapters:
      - file: book/chapters/01-relative-kinematics
        sections:
          - file: book/problems/01-relative-kinematics
      - file: book/chapters/02-linearizing
        sections:
          - file: book/problems/02-linearizing
      - file: book/chapters/03-clohessy-wiltshire
        sections:
          - file: book/problems/03-clohessy-wiltshire
      - file: book/chapters/04-two-burns
        sections:
          - file: book/problems/04-two-burns
      - file: book/chapters/05-elliptic-orbits
        sections:
          - file: book/problems/05-elliptic-orbits
      - file: book/chapters/06-motion-that-repeats
        sections:
          - file: book/problems/06-motion-that-repeats
      - file: book/chapters/07-any-conic
        sections:
          - file: book/problems/07-any-conic
      - file: book/chapters/08-earths-bulge
        sections:
          - file: book/problems/08-earths-bulge
      - file: book/chapters/09-tangent-burns
        sections:
          - file: book/problems/09-tangent-burns
      - file: book/chapters/10-least-fuel
        sections:
          - file: book/problems/10-least-fuel
      - file: book/chapters/11-safety
        sections:
          - file: book/problems/11-safety
      - file: book/chapters/12-getting-close
        sections:
          - file: book/problems/12-getting-close
      - file: book/chapters/13-formations
        sections:
          - file: book/problems/13-formations
      - file: book/chapters/14-navigation
        sections:
          - file: book/problems/14-navigation
      - file: book/chapters/15-collisions
        sections:
          - file: book/problems/15-collisions
      - file: book/chapters/16-docking
        sections:
          - file: book/problems/16-docking
      - file: book/chapters/17-many-burns
        sections:
          - file: book/problems/17-many-burns
      - file: book/chapters/18-beyond-kepler
        sections:
          - file: book/problems/18-beyond-kepler
  - caption: Reference
    chapters:
      - file: book/problems/index
      - file: book/reference/conventions
      - file: book/reference/probability
      - file: book/reference/choosing
      - file: book/reference/files
      - file: book/reference/glossary
      - file: book/reference/published
      - file: book/reference/api
      - file: book/reference/explorers
      - file: book/reference/instructors
      - file: book/reference/marking
      - file: book/reference/course-systems
      - file: book/reference/bibliography
