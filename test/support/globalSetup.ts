import { emptyCluster } from './emptyCluster.js';

export async function setup() {
  await emptyCluster();
}
