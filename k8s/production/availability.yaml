apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: mohj
spec:
  maxUnavailable: 1
  # While the database is down no pod is ready, and that must not block the draining of a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: mohj}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: mohj
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: mohj}
  minReplicas: 3
  # Each may open 20 connections to PostgreSQL.
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
  behavior:
    # Each pod that goes makes its workers reconnect.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies: [{type: Pods, value: 1, periodSeconds: 120}]
