# Three equal masses chase each other round a figure of eight: a CSV file, with trails. data/dance.py made it.
movie: {size: 1280x720, duration: 8s, loop: true}
background: {top: "#05060f", bottom: "#1c2547"}
camera:
  target: [0, 0.42, 0]
  fov: 28
  orbit: {distance: 3.6, elevation: 14, azimuth: "=25 * sin(tau * u)"}
lights:
  - {type: ambient, color: 0.3}
  - {type: point, position: [-1, 3, 2], radius: 0.5}
objects:
  - name: bodies
    shape: particles
    file: data/dance.csv
    curve: smooth
    color_by: body
    radius: 0.085
    trail: {length: 2.4s, radius: 0.03}
    position: [0, 0.55, 0]
    material: {specular: 0.7, shininess: 90, reflect: 0.08}
  - shape: plane
    material: {color: "#0e1224", specular: 0, reflect: 0.25}
