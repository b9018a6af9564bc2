apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: schurvec
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: StatefulSet
    name: schurvec
  minReplicas: 3
  maxReplicas: 8 # haproxy.cfg has two lines for each.
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 70
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 900 # Each change sends some graphs to a replica that is cold.
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: schurvec
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: schurvec
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: schurvec-proxy
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: schurvec-proxy
