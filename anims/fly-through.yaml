# A flight along a path, with a focus pull. The focus starts on the glass marble, and moves to the striped one as the
# camera passes.
movie: {size: 1280x720, duration: 8s}
render: {tonemap: filmic}
background: {top: "#03101f", bottom: "#1a608c"}
camera:
  position:
    path: [[-0.6, 0.9, 13.5], [-1.5, 1.1, 9], [0.9, 0.9, 3], [0.5, 1, -2], [-0.8, 1.4, -4.5]]
    progress: {0%: 0, 100%: 1, ease: sine-in-out}
  target: {10%: [0, 0.7, 8.5], 40%: [0, 1, -10], ease: sine-in-out}
  fov: 32
  aperture: 0.14
  focus: subject
lights:
  - {type: ambient, color: "#566494"}
  - {type: directional, from: [-4, 4, 3], color: "#ffe8cc", intensity: 1.4, spread: 6}
objects:
  - {shape: plane, material: {color: "#1a2a40", specular: 0, reflect: 0.1, fresnel: true}}
  - {name: subject, shape: group, position: {15%: [0, 0.7, 8.5], 45%: [0, 1, -9.5], ease: quad-in}}
  - {name: glass, position: [0, 0.7, 8.5], radius: 0.7, material: {color: 0, transmit: 1, fresnel: true, specular: 2}}
  - name: striped
    position: [0, 1, -10]
    rotate: [60, 0, -30]
    material: {color: "#ff9d14", specular: 2, pattern: {type: stripes, count: 14, color: white}}
  - name: marbles
    copies: 400
    position:
      - =(-1)^i * (1.3 + 1.2 * floor(i % 16 / 2) + 0.4 * random(i))
      - 0
      - =11 - 1.3 * floor(i / 16) + 0.5 * random(-i)
    scale: =0.12 + 0.26 * random(i + 0.5)^2
    children:
      - position: [0, 1, 0]
        material:
          color: [=0.02 + random(i + 0.1)^2, =0.08 + 0.35 * random(i + 0.2)^2, =0.7 * (1 - random(i + 0.1))^2]
          specular: 1
