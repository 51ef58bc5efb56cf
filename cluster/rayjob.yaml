# A job on Kubernetes, with KubeRay 1.6 or later. Fill in the image and the bucket; see docs/cluster.md.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: distgen
spec:
  entrypoint: distgen run jobs/lu-ng-2011.toml --out s3://BUCKET/runs/lu-ng-2011 --workers 8
  backoffLimit: 2  # a retry resumes from the bucket
  shutdownAfterJobFinishes: true
  ttlSecondsAfterFinished: 600
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token  # KubeRay makes the token, keeps it in a Secret and gives it to every Ray container
    headGroupSpec:
      serviceType: ClusterIP
      rayStartParams:
        num-cpus: "0"  # the head is the driver's
      template:
        spec:
          containers:
            - &container
              name: ray
              image: REGISTRY/distgen:0.1.0
              envFrom:
                - secretRef:
                    name: distgen  # AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_REGION, MLFLOW_TRACKING_URI
              resources:
                requests: { cpu: "4", memory: 8Gi }
                limits: { cpu: "4", memory: 8Gi }
    workerGroupSpecs:
      - groupName: workers
        replicas: 2
        minReplicas: 2
        maxReplicas: 2
        rayStartParams: {}
        template:
          spec:
            containers:
              - *container
