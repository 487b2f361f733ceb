# A flight through a field of marbles, along a path at an eased pace. The focus starts on the glass marble, and is
# pulled to the gold one as the camera passes.
movie: {size: 1280x720, duration: 8s}
render: {tonemap: filmic}
background: {top: "#3d7be0", bottom: [1.8, 1.3, 1]}
camera:
  position:
    path: [[-3, 1.5, 15], [-1.6, 1, 10], [1.6, 0.9, 5], [0.6, 1.1, -1], [-1.6, 1.5, -4.5]]
    progress: {0%: 0, 100%: 1, ease: sine-in-out}
  target: {15%: [0, 0.7, 8.5], 45%: [0, 1, -10], ease: sine-in-out}
  fov: 32
  aperture: 0.16
  focus: subject
lights:
  - {type: ambient, color: "#8d97b8"}
  - {type: directional, from: [-4, 4, 3], color: "#ffeacc", spread: 6}
objects:
  - {shape: plane, material: {color: "#e6ded4", specular: 0, reflect: 0.1}}
  - {name: subject, shape: group, position: {20%: [0, 0.7, 8.5], 40%: [0, 1, -9.5], ease: sine-in-out}}
  - {name: glass, position: [0, 0.7, 8.5], radius: 0.7, material: {color: 0, transmit: 0.95, fresnel: true, specular: 1}}
  - {name: gold, position: [0, 1, -10], material: {color: "#ffc34d", gloss: 0.75, reflect: 0.8}}
  - name: marbles
    copies: 600
    position: [=1.6 * (i % 20 - 9.5 + 0.5 * random(i) - 0.25), 0, =1.6 * (10 - floor(i / 20) + 0.5 * random(-i))]
    scale: =0.12 + 0.25 * random(i + 0.5)^2
    children:
      - position: [0, 1, 0]
        material:
          color: [=0.02 + random(i + 0.1)^2, =0.1 + 0.25 * random(i + 0.2), =0.5 - 0.48 * random(i + 0.1)]
          specular: 0.8
          fresnel: true
