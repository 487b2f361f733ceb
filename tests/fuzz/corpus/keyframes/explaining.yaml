movie: {size: 8x8, duration: 1s}
values: {k: {0s: 1, 1s: 2}, twice: =2 * k + b.x}
lights: [{type: point, attach: b}]
objects:
  - {name: b, shape: torus, tube: =k / 9, opacity: =u, shadows: false, trail: {length: all, taper: false}}
  - {shape: arrow, from: [=b.x, 0, 0], to: [0, =twice, 0]}
  - {shape: axes, size: [1, 2, 0]}
  - {shape: curve, at: [=p, =p^2, =t], draw: =u}
  - {shape: curve, points: [[0, 0, 0], [1, 1, 0], [2, 0, 0]]}
  - {shape: surface, at: [=p, =k * p * q, =q]}
labels: [{text: "{=twice}", attach: b, at: [0, 1, 0], offset: [0, 0.1], opacity: 0.5, halo: false}]
