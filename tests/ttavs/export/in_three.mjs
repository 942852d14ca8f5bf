// Run by Node.js: plays a.glb, or a.vrma on a.vrm, and prints where things are at each of the times that it is given.
import { readFileSync } from "node:fs";
import process from "node:process";
import { AnimationMixer, Texture, Vector3 } from "three";
import { GLTFLoader } from "three/examples/jsm/loaders/GLTFLoader.js";
import { VRMCoreLoaderPlugin } from "./node_modules/three-vrm-core/lib/three-vrm-core.module.js";
import * as vrma from "./node_modules/three-vrm-animation/lib/three-vrm-animation.module.js";

const [file, ...times] = process.argv.slice(2);
const loader = new GLTFLoader()
  .register(() => ({ name: "no pictures", loadTexture: async () => new Texture() }))
  .register((parser) => new VRMCoreLoaderPlugin(parser))
  .register((parser) => new vrma.VRMAnimationLoaderPlugin(parser));
const load = (path) => loader.parseAsync(new Uint8Array(readFileSync(path)).buffer, "");
const byName = (names, value) => Object.fromEntries(names.map((name) => [name, value(name)]));

function played(scene, clip, look) {
  const mixer = new AnimationMixer(scene);
  mixer.clipAction(clip).play();
  return times.map((time) => {
    mixer.setTime(Number(time));
    return look();
  });
}

function vertices(scene) {
  scene.updateMatrixWorld(true);
  const meshes = scene.getObjectsByProperty("isSkinnedMesh", true);
  const places = (mesh) =>
    Array.from({ length: mesh.geometry.attributes.position.count }, (_, index) =>
      mesh.getVertexPosition(index, new Vector3()).toArray(),
    );
  return Object.fromEntries(meshes.map((mesh) => [mesh.name, places(mesh)]));
}

function pose(vrm) {
  vrm.update(0);
  const { humanoid, expressionManager, lookAt } = vrm;
  const bone = (name) => humanoid.getRawBoneNode(name);
  const names = Object.keys(humanoid.humanBones);
  return {
    places: byName(names, (name) => bone(name).getWorldPosition(new Vector3()).toArray()),
    facing: bone("head").getWorldDirection(new Vector3()).toArray(),
    weights: byName(Object.keys(expressionManager.expressionMap), (name) => expressionManager.getValue(name)),
    gaze: [lookAt.yaw, lookAt.pitch],
  };
}

const { scene, animations, userData } = await load(file);
if (file.endsWith(".glb")) {
  console.log(JSON.stringify(played(scene, animations[0], () => vertices(scene))));
} else {
  const vrm = (await load("a.vrm")).userData.vrmCore;
  const clip = vrma.createVRMAnimationClip(userData.vrmAnimations[0], vrm);
  console.log(JSON.stringify(played(vrm.scene, clip, () => pose(vrm))));
}
