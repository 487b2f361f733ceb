# Eric Haines's sphereflake: each ball carries nine of a third its size, six round its waist and three on top.
movie: {duration: 12s, loop: true}
render: {depth: 4, tonemap: filmic}
background: {top: "#16305e", bottom: [3.6, 2.3, 1.2]}
camera:
  target: [0, 0.25, 0]
  fov: 30
  orbit: {distance: 7.5, elevation: 5, azimuth: {0%: 10, 100%: 370}}

lights:
  - {type: ambient, color: 0.2}
  - {type: directional, attach: camera, from: [-2, 3, 2], color: [1.5, 1.35, 1.15]}

materials:
  silver: &metal {color: 0.85, diffuse: 0.08, ambient: 0.1, reflect: 0.85, tint: 1, specular: 4, shininess: 300}
  gold: {<<: *metal, color: "#ffc04a", diffuse: 0.4}
  ruby: {<<: *metal, color: "#ff3b30", diffuse: 0.7, reflect: 0.4}

objects:
  - shape: plane
    position: [0, -1, 0]
    material: {color: 0.3, pattern: {type: checker, color: 0.03}, specular: 0, reflect: 0.1, fresnel: true}
  - shape: sphere
    material: silver
    children:
      - copies: 9
        rotate: &turn ["=if(i < 6, 90, 35.26)", "=if(i < 6, 60 * i, 120 * i + 30)", 0]
        children:
          - <<: &ball {shape: sphere, position: [0, 1.3333, 0], scale: 0.3333}
            children:
              - copies: 9
                rotate: *turn
                children:
                  - <<: *ball
                    material: gold
                    children: [{copies: 9, rotate: *turn, material: ruby, children: [*ball]}]
