# UNTESTED: this manifest has never been applied to a Kubernetes cluster.
#
# One sweep on an autoscaling Ray cluster that KubeRay makes for it and removes afterwards.
# You provide the image, with this project and ray[default] installed, and the volume claim.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: sweep
spec:
  entrypoint: >-
    python -m orchestrator cluster=ray tracking.uri=sqlite:////store/mlflow.db
    algo=asde problem=cec2017 -m 'seed=range(51)'
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0" # that of the image
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams:
        num-cpus: "0" # the head is for the command and the store
        disable-usage-stats: "true"
      template:
        spec:
          containers:
            - name: head
              image: &image registry.example.org/de-orchestrator:latest
              resources:
                limits: {cpu: 2, memory: 8Gi}
              volumeMounts:
                - {name: store, mountPath: /store}
          volumes:
            - name: store
              persistentVolumeClaim: {claimName: sweep-store}
    workerGroupSpecs:
      - groupName: workers
        replicas: 0
        minReplicas: 0
        maxReplicas: 8
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: *image
                resources:
                  limits: {cpu: 16, memory: 16Gi}
