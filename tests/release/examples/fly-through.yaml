# A flight along a path, with a focus pull. The focus starts on the red marble, and moves to the orange one as the
# camera passes.
# Depth of field takes many rays, so try changes with --quality draft.
movie: {size: 1280x720, duration: 6s}
render: {tonemap: filmic, depth: 1}
background: {top: "#03101f", bottom: "#1a608c"}
camera:
  position:
    path: [[-1.2, 1.1, 13.8], [-1.6, 1.2, 9], [0.9, 0.9, 3], [0.5, 1, -2], [-0.8, 1.4, -4.5]]
    progress: {0%: 0, 100%: 1, ease: sine-in-out}
  target: {10%: [0, 0.7, 8.5], 40%: [0, 1, -10], ease: sine-in-out}
  fov: 32
  aperture: 0.08
  focus: subject
lights:
  - {type: ambient, color: "#566494"}
  - {type: directional, from: [-4, 4, 3], color: "#ffe8cc", intensity: 1.4}
objects:
  - {shape: plane, material: {color: "#1a2a40", specular: 0, reflect: 0.1, fresnel: true}}
  - {name: subject, shape: group, position: {15%: [0, 0.7, 8.5], 45%: [0, 1, -9.5], ease: quad-in}}
  - name: banded
    position: [0, 0.7, 8.5]
    radius: 0.7
    rotate: [25, 0, 30]
    material: {color: "#e8203c", specular: 2, pattern: {type: bands, count: 15, color: white}}
  - name: striped
    position: [0, 1, -10]
    rotate: [60, 0, -30]
    material: {color: "#ff9d14", specular: 2, pattern: {type: stripes, count: 14, color: white}}
  - name: marbles
    copies: 240
    position:
      - =(-1)^i * (1.3 + 1.3 * floor(i % 10 / 2) + 0.4 * random(i))
      - 0
      - =11 - 1.3 * floor(i / 10) + 0.5 * random(-i)
    scale: =0.12 + 0.26 * random(i + 0.5)^2
    children:
      - position: [0, 1, 0]
        material:
          color: [=0.02 + random(i + 0.1)^2, =0.08 + 0.35 * random(i + 0.2)^2, =0.7 * (1 - random(i + 0.1))^2]
          specular: 1
