"""Run inside Blender: renders each scene of scenes.json with Cycles, into NAME.f32 as RGBA floats, bottom row first."""
import array
import json
import math
import os

import bpy
from mathutils import Matrix, Vector

Y_UP = Matrix.Rotation(math.pi / 2, 4, "X")


def shader(tree, kind, **inputs):
    node = tree.nodes.new(f"ShaderNode{kind}")
    for name, value in inputs.items():
        node.inputs[name.replace("_", " ")].default_value = value
    return node


def make_material(keys):
    """Plastic is glTF's mix of a matte and a glossy layer, which Blender 3's Principled BSDF is not."""
    made = bpy.data.materials.new("material")
    made.use_nodes = True
    tree, color = made.node_tree, (*keys["color"], 1)
    surface = shader(tree, "BsdfDiffuse", Color=color)
    if keys.get("metallic"):
        surface = shader(tree, "BsdfPrincipled", Base_Color=color, Metallic=1, Roughness=keys["roughness"])
        surface.distribution = "MULTI_GGX"
    elif "roughness" in keys:
        layers = [shader(tree, "Fresnel", IOR=1.5), surface,
                  shader(tree, "BsdfGlossy", Color=(1, 1, 1, 1), Roughness=keys["roughness"])]
        surface = shader(tree, "MixShader")
        for layer, socket in zip(layers, surface.inputs):
            tree.links.new(layer.outputs[0], socket)
    tree.links.new(surface.outputs[0], tree.nodes["Material Output"].inputs["Surface"])
    return made


def add_object(keys):
    place = Y_UP @ Vector(keys["position"])
    if keys["shape"] == "sphere":
        bpy.ops.mesh.primitive_uv_sphere_add(segments=96, ring_count=48, radius=keys["radius"], location=place)
        bpy.ops.object.shade_smooth()
    elif keys["shape"] == "box":
        bpy.ops.mesh.primitive_cube_add(size=keys["size"], location=place)
    else:
        bpy.ops.mesh.primitive_circle_add(vertices=128, radius=keys["radius"], fill_type="NGON", location=place)
    bpy.context.object.data.materials.append(make_material(keys["material"]))


def set_world(scene, light):
    tree = scene.world.node_tree
    picture = tree.nodes.new("ShaderNodeTexEnvironment")
    picture.image = bpy.data.images.load(light["file"])
    tree.links.new(picture.outputs["Color"], tree.nodes["Background"].inputs["Color"])
    tree.nodes["Background"].inputs["Strength"].default_value = light["intensity"]


def render(name, keys, samples):
    scene = bpy.context.scene
    for thing in [thing for thing in bpy.data.objects if thing.type != "CAMERA"]:
        bpy.data.objects.remove(thing)
    for thing in keys["objects"]:
        add_object(thing)
    set_world(scene, keys["lights"][0])
    position, target = (Y_UP @ Vector(keys["camera"][key]) for key in ("position", "target"))
    scene.camera.location = position
    scene.camera.rotation_euler = (target - position).to_track_quat("-Z", "Y").to_euler()
    scene.camera.data.sensor_fit = "VERTICAL"
    scene.camera.data.angle = math.radians(keys["camera"]["fov"])

    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = keys["movie"]["size"]
    scene.render.film_transparent = True
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.filepath = os.path.abspath(f"{name}.exr")
    cycles = scene.cycles
    cycles.samples, cycles.diffuse_bounces = samples, keys["render"]["indirect"]
    cycles.use_denoising = cycles.use_adaptive_sampling = False
    cycles.pixel_filter_type, cycles.filter_width = "BOX", 1
    cycles.sample_clamp_indirect = cycles.blur_glossy = 0
    bpy.ops.render.render(write_still=True)
    with open(f"{name}.f32", "wb") as out:
        array.array("f", bpy.data.images.load(scene.render.filepath).pixels[:]).tofile(out)


with open("scenes.json") as file:
    job = json.load(file)
for name, keys in job["scenes"].items():
    render(name, keys, job["samples"])
