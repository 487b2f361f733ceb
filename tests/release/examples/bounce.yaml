# A bouncing ball with squash and stretch, from keys, eases and a pivot. It falls and rises along parabolas, which is
# what the quad eases are; it lengthens as it gathers speed, and flattens about its lowest point as it lands.
movie: {size: 1280x720, duration: 2.4s, loop: true}
background: {top: "#2f9be0", bottom: "#e4f6ff"}
camera: {position: [0, 1.8, 13], target: [0, 2.2, 0], fov: 26, shutter: 0.4}
lights:
  - {type: ambient, color: "#a9b6d0"}
  - {type: directional, from: [-2, 5, 3], color: "#fff2dd", intensity: 0.7, spread: 16}
objects:
  - name: floor
    shape: plane
    position: [=-4 * u, 0, 0]
    material: {color: "#fff0d4", specular: 0, reflect: 0.06, pattern: {type: checker, size: 2, color: "#f5cf94"}}
  - name: ball
    position:
      0s: {value: [0, 4, 0], ease: quad-in}
      0.52s: [0, 0.8, 0]
      0.68s: {value: [0, 0.8, 0], ease: quad-out}
      1.2s: [0, 4, 0]
      after: repeat
    pivot: [0, -0.8, 0]
    scale:
      0s: {value: [1.03, 0.94, 1.03], ease: quad-in}
      0.52s: {value: [0.87, 1.32, 0.87], ease: sine-out}
      0.6s: {value: [1.35, 0.55, 1.35], ease: sine-in}
      0.68s: {value: [0.87, 1.32, 0.87], ease: quad-out}
      1.2s: [1.03, 0.94, 1.03]
      after: repeat
    children: # The ball spins inside the squash, which therefore stays upright.
      - radius: 0.8
        rotate: [65, 25, =-360 * u]
        material: {color: "#f03a2e", specular: 0.5, pattern: {type: stripes, count: 6, color: white}}
